# The lab with Redis, on http://localhost:8050. docs/hosting.md explains how to add instances.
services:
  lab:
    build: .
    read_only: true
    environment:
      ECGWEB_REDIS_URL: redis://redis:6379/0
    ports:
      - "8050:8050"
    depends_on:
      - redis
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    # The lab bounds what it stores, so Redis need evict nothing. It saves as it stops.
    command: ["redis-server", "--save", "60", "1", "--maxmemory", "4gb", "--maxmemory-policy", "noeviction"]
    volumes:
      - redis:/data
    restart: unless-stopped

volumes:
  redis:

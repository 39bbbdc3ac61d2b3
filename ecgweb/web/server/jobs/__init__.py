"""Long work that goes on after its request, and that any worker can report on."""

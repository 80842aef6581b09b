"""What earlier plans and firm orders bind, and the exceptions where they cannot be kept."""

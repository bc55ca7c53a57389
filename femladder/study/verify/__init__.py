"""The Hessian against the theory, on many random ladders."""

"""The search for the design that best meets a goal. Start reading at study.py."""

"""The paper's Algorithm 1, compiled."""

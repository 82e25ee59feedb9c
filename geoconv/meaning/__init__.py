"""From what options, text and files state to a `Transformer`: facts, and how they are resolved."""

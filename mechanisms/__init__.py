"""What a mechanism takes and returns; rules; two-step composition; loading by name or file."""

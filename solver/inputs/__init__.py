"""From what people type, save and share to a validated `Scenario`."""

"""The conformance test of a member's FIX client."""

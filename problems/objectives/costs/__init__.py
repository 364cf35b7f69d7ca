"""The shapes that a cost can take. A term says what it is by the shape that it builds."""

"""The interactive planner behind ``slotopt serve``."""

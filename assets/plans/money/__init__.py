"""From the records and the settings to what a plan is costed with."""

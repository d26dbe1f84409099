"""What a workforce costs, as finance counts it. Time is in months, and each month is a twelfth of a year."""

"""What figures and plant-file keys mean, in words for people who have not read the formulas."""

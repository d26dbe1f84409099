"""The page, the workbook and publishing."""

"""What every workbook that we write has in common."""

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TEXT_ONLY = {"strings_to_formulas": False, "strings_to_urls": False}
"""The options of XlsxWriter under which no text becomes a formula or a link."""
HEADER_STYLE = {"bold": True, "bg_color": "#E8EDF2", "bottom": 1, "text_wrap": True, "valign": "top"}

# For openapi-python-client, which otherwise leaves out the media types that it does not know.
content_type_overrides:
  application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: application/octet-stream
  image/svg+xml: text/xml
  text/plain: application/octet-stream

"""Networks that come from elsewhere: reference collections and files."""

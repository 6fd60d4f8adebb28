"""The screens that ask or tell something. Each is imported when it is first opened."""

from django.utils.text import slugify


def file_name(words: str, ending: str) -> str:
    """Safe in a header and on any disk, whatever a user has put in `words`."""
    return f"{slugify(words, allow_unicode=True)[:80] or 'audit'}.{ending}"

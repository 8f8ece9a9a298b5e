"""Checks an uploaded logo and encodes it anew, so that nothing but its pixels is kept."""

from io import BytesIO

from PIL import Image, ImageOps

MOST_BYTES = 5_000_000
MOST_PIXELS = 25_000_000
KEPT_SIZE = (1200, 600)
FORMATS = ("PNG", "JPEG", "GIF", "WEBP")


class BadLogo(ValueError):
    pass


def _decoded(data: bytes) -> Image.Image:
    with Image.open(BytesIO(data), formats=FORMATS) as image:
        if image.width * image.height > MOST_PIXELS:
            raise Image.DecompressionBombError
        upright = ImageOps.exif_transpose(image)
        if upright.mode == "I;16":
            # Converting would clip 16-bit greys to white instead of scaling them.
            upright = upright.point(lambda level: level / 257)
        return upright.convert("RGBA")


def clean_logo(data: bytes) -> bytes:
    """A PNG on white, no larger than a cover needs."""
    if len(data) > MOST_BYTES:
        raise BadLogo(f"The logo is larger than {MOST_BYTES // 10**6} MB.")
    try:
        image = _decoded(data)
    except Image.DecompressionBombError:
        raise BadLogo(f"The logo has more than {MOST_PIXELS // 10**6} million pixels.") from None
    except (OSError, ValueError, SyntaxError):
        raise BadLogo("The logo is not a whole PNG, JPEG, GIF or WebP picture.") from None
    image.thumbnail(KEPT_SIZE)
    flat, encoded = Image.new("RGB", image.size, "white"), BytesIO()
    flat.paste(image, mask=image)
    flat.save(encoded, "PNG")
    return encoded.getvalue()

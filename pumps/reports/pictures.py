"""Checks an uploaded picture and encodes it anew, so that nothing but its pixels is kept."""

from io import BytesIO
from typing import NamedTuple

from PIL import Image, ImageOps

FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
MOST_PHOTO_BYTES = 20_000_000
# Enough for a phone's 50-megapixel camera.
MOST_PHOTO_PIXELS = 52_000_000
# Pillow keeps a pointer and buffers for each row, so a thin picture costs far more than its pixels.
LONGEST_SIDE = 30_000
# A nameplate's small print can still be read at this size.
PHOTO_SIZE = (2000, 2000)
THUMBNAIL_SIZE = (400, 400)


class BadPicture(ValueError):
    pass


class CleanPhoto(NamedTuple):
    image: bytes
    thumbnail: bytes


def _decoded(data: bytes, name: str, most_pixels: int, size: tuple[int, int]) -> Image.Image:
    with Image.open(BytesIO(data), formats=FORMATS) as image:
        if image.width * image.height > most_pixels:
            raise Image.DecompressionBombError
        if max(image.size) > LONGEST_SIDE:
            raise BadPicture(f"{name} is more than {LONGEST_SIDE:,} pixels wide or high.")
        # A JPEG can be decoded at a fraction of its size, which saves time and memory.
        image.draft(None, size)
        upright = ImageOps.exif_transpose(image)
        if upright.mode == "I;16":
            # Converting would clip 16-bit greys to white instead of scaling them.
            upright = upright.point(lambda level: level / 257)
        return upright.convert("RGBA")


def pixels_of(
    data: bytes, name: str, *, most_bytes: int, most_pixels: int, size: tuple[int, int]
) -> Image.Image:
    """Upright, on white, and within `size`. `name` begins the message of a BadPicture."""
    if len(data) > most_bytes:
        raise BadPicture(f"{name} is larger than {most_bytes // 10**6} MB.")
    try:
        image = _decoded(data, name, most_pixels, size)
    except BadPicture:
        raise
    except Image.DecompressionBombError:
        raise BadPicture(f"{name} has more than {most_pixels // 10**6} million pixels.") from None
    except (OSError, ValueError, SyntaxError):
        raise BadPicture(f"{name} is not a whole PNG, JPEG, GIF or WebP picture.") from None
    image.thumbnail(size)
    flat = Image.new("RGB", image.size, "white")
    flat.paste(image, mask=image)
    return flat


def _jpeg(image: Image.Image) -> bytes:
    encoded = BytesIO()
    image.save(encoded, "JPEG", quality=85)
    return encoded.getvalue()


def clean_photo(data: bytes, name: str = "The photo") -> CleanPhoto:
    """The place, time and camera that a phone writes into a photo are left behind."""
    image = pixels_of(
        data, name, most_bytes=MOST_PHOTO_BYTES, most_pixels=MOST_PHOTO_PIXELS, size=PHOTO_SIZE
    )
    whole = _jpeg(image)
    image.thumbnail(THUMBNAIL_SIZE)
    return CleanPhoto(image=whole, thumbnail=_jpeg(image))

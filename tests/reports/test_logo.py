from io import BytesIO

import pdfplumber
import pytest
from PIL import Image
from pytest import approx

from pumps.reports.logo import MOST_BYTES, BadLogo, clean_logo
from tests.examples import WORKED_EXAMPLE
from tests.reports.reading import picture, render


def opened(data):
    return Image.open(BytesIO(clean_logo(data)))


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF", "WEBP"])
def test_a_logo_becomes_a_png_of_its_pixels_alone(kind):
    cleaned = clean_logo(picture(kind=kind) + b"<script>")
    assert b"<script>" not in cleaned
    image = Image.open(BytesIO(cleaned))
    assert (image.format, image.size, image.info) == ("PNG", (120, 40), {})


def test_a_large_logo_shrinks_and_keeps_its_shape():
    assert opened(picture((2400, 400))).size == (1200, 200)


def test_what_is_transparent_becomes_white():
    assert opened(picture(mode="RGBA", color=(0, 0, 0, 0))).getpixel((0, 0)) == (255, 255, 255)


def test_sixteen_bit_greys_keep_their_shade():
    assert opened(picture(mode="I;16", color=257 * 100)).getpixel((0, 0)) == (100, 100, 100)


def test_a_photograph_is_turned_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    assert opened(picture(kind="JPEG", exif=exif)).size == (40, 120)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a whole PNG"),
        (picture()[:70], "not a whole PNG"),
        (picture(kind="TIFF"), "not a whole PNG"),
        (b"\0" * (MOST_BYTES + 1), "larger than 5 MB"),
        (picture((6000, 5000), mode="1", color=0), "25 million pixels"),
    ],
    ids=["svg", "cut short", "tiff", "bytes", "pixels"],
)
def test_anything_else_is_refused_with_its_cause(data, cause):
    with pytest.raises(BadLogo, match=cause):
        clean_logo(data)


def test_the_cover_shows_the_logo_undistorted():
    pdf = render(WORKED_EXAMPLE, content="summary", logo=clean_logo(picture())).pdf
    with pdfplumber.open(BytesIO(pdf)) as document:
        (image,) = document.pages[0].images
    assert image["width"] / image["height"] == approx(3, abs=0.01)

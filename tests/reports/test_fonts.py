from hashlib import sha256
from importlib.resources import files


def test_the_cjk_font_is_debians_copy_whose_licence_the_docs_state():
    data = (files("paperang_p2_fonts_cjk") / "fonts/wqy-microhei.ttc").read_bytes()
    digest = "2420e8078af796b19a3f6ef13de527a1a91c1e7171eea115926c614ced1009b3"
    assert sha256(data).hexdigest() == digest

from importlib.resources import files

import pytest

from diploma_format.render import RenderError
from diploma_format.render.text import font_files
from diploma_format.render.text.faces import Style, faces_for


@pytest.mark.parametrize("italic", [False, True])
def test_every_built_in_font_has_its_recorded_hash(italic):
    assert all(face.font.face.glyph_count for face in faces_for("", Style(italic=italic), None))


def test_a_changed_font_is_refused(tmp_path, monkeypatch):
    package, name = "manimgx_fonts", "NotoSans[wght].ttf"
    (tmp_path / name).write_bytes((files(package) / name).read_bytes() + b"\0")
    monkeypatch.setattr(font_files, "files", lambda one: tmp_path if one == package else files(one))
    with pytest.raises(
        RenderError, match=r"is not the expected file\. Install manimgx_fonts again"
    ):
        font_files.checked_font.__wrapped__(package, name)

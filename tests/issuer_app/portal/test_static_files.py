"""What a browser may keep."""

import re

from tests.portal import Portal


def test_a_static_file_is_kept_only_under_the_address_with_its_own_hash(host):
    with host.site() as site:
        visitor = Portal(host, site).visitor()
        page = visitor.get("/")
        path = re.search(r'href="(/static/portal\.css\?v=\w+)"', page.text)[1]
        assert page.headers["Cache-Control"] == "no-store"
        assert "immutable" in visitor.get(path).headers["Cache-Control"]
        for other in (f"{path}0", "/static/portal.css"):
            answer = visitor.get(other)
            assert (answer.status_code, answer.headers["Cache-Control"]) == (200, "no-cache")
        assert visitor.get("/static/none.css").status_code == 404

"""The portal in this process, with visitors who use it through its forms."""

import io
import re
from html import unescape
from urllib.parse import urlsplit

from flask.testing import FlaskClient
from jinja2 import BytecodeCache

from issuer_app.letters import outbox
from issuer_app.portal.app import create_app
from issuer_app.worker import jobs
from tests import forms
from tests.installation import ROSTER

PASSWORD = "a few unrelated words"

_TOKEN = re.compile(r'name="csrf_token" value="([^"]+)"')


def link_in(text):
    return re.search(r"^https?://\S+$", text.replace("\r", ""), re.M)[0]


def path_of(link):
    """A link as release 1 wrote it, which takes no script to open."""
    return urlsplit(link.replace("#", "")).path


def text_of(page):
    """What the page's main part says, on one line."""
    main = re.sub(r"<select.*?</select>", "", page.text.partition("<main")[2], flags=re.S)
    return " ".join(
        unescape(
            re.sub(
                "</?(bdi|strong|a|span)\\b[^>]*>|(<[^>]*>)", lambda tag: " " * bool(tag[2]), main
            )
        ).split()
    )


class _CompiledTemplates(BytecodeCache):
    """Shared by every test's portal, as compiling them takes longer than most tests."""

    def __init__(self):
        self._kept = {}

    def load_bytecode(self, bucket):
        bucket.code = self._kept.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self._kept[bucket.key, bucket.checksum] = bucket.code


_TEMPLATES = _CompiledTemplates()


class Visitor(FlaskClient):
    _token = None

    def open(self, *arguments, **options):
        answer = super().open(*arguments, **options)
        self._token = answer.mimetype == "text/html" and _TOKEN.search(answer.text)
        return answer

    def post_form(self, path, **fields):
        """Post with this session's CSRF token, and follow redirects."""
        if not self._token:
            self.get("/sign-in")
        token = self._token[1]
        return self.post(path, data={**fields, "csrf_token": token}, follow_redirects=True)

    def press(self, page, label, typed=None, **fields):
        """Send the form on `page` that has this button. `typed` fills fields in by their labels."""
        read = forms.Page(page.text)
        form = next((one for one in read.forms if one.button(label)), None)
        assert form, f"No button {label!r} in: {text_of(page)}"
        button = form.button(label)
        path = button.attributes.get("formaction") or form.attributes.get("action")
        by_id = {read.id_of(key): value for key, value in (typed or {}).items()}
        data = form.values(button, by_id) | fields
        if form.attributes.get("method") != "post":
            return self.get(path or page.request.path, query_string=data)
        return self.post(path or page.request.full_path, data=data, follow_redirects=True)

    def diplomas(self):
        """The ids of the diplomas that this student's page offers."""
        return set(re.findall(r'href="/student/diplomas/([\w-]+)"', self.get("/student/").text))

    def upload(self, roster=ROSTER, **more):
        content = roster.encode() if isinstance(roster, str) else roster
        return self.post_form("/issue", roster=(io.BytesIO(content), "class.csv"), **more)

    def check(self, pdf):
        page = self.post("/", data={"file": (io.BytesIO(pdf), "d.pdf")}).text
        return re.search(r'class="card verdict ([\w -]+)"', page)[1]


class Portal:
    def __init__(self, host, site):
        self.host, self.site, self.app = host, site, create_app(site)
        self.app.jinja_env.bytecode_cache = _TEMPLATES
        self.app.test_client_class = Visitor
        self.app.config["PROPAGATE_EXCEPTIONS"] = True

    def visitor(self):
        return self.app.test_client()

    def signed_in(self, email, *command):
        visitor = self.visitor()
        visitor.email, visitor.password = email, self.host.run(*command, email).split()[-1]
        page = visitor.post_form("/sign-in", email=email, password=visitor.password)
        assert "Sign out" in page.text
        return visitor

    def staff(self, role="approver", school="north", name=None):
        email = f"{name or role}@{school}.example.org"
        return self.signed_in(email, "staff", "add", "--school", school, "--role", role)

    def operator(self):
        return self.signed_in("operator@example.org", "operator", "add")

    def student(self, email, name=None):
        """`name` chooses between students who share the address."""
        visitor = self.visitor()
        visitor.post_form("/student/sign-in", email=email)
        page = visitor.get(self.link(email))
        label = f"This is me {name}" if name else "Show my diplomas"
        assert "My diplomas" in visitor.press(page, label).text
        return visitor

    def with_private_address(self, email, private, name=None):
        """A student who has added `private` and is signed in with it."""
        self.student(email, name).post_form("/student/", email=private)
        visitor = self.visitor()
        assert "is confirmed" in visitor.post_form(self.link(private)).text
        return visitor

    def token(self, school="north"):
        page = self.staff(school=school, name="it").post_form("/school/tokens", label="SIS")
        return {"Authorization": "Bearer " + re.search(r"diploma_[\w-]{43}", page.text)[0]}

    def letters(self, address=None, most=100):
        try:
            with self.site.transaction():
                return outbox.outbox(self.site, most, address)
        finally:
            self.site.database.end_session()

    def link(self, address):
        """The link in the newest mail that has one, with its secret in the path."""
        newest_first = (one for most in (1, 100) for one in self.letters(address, most))
        return path_of(link_in(next(one.text for one in newest_first if "\nhttp" in one.text)))

    def work(self, rounds=5):
        """What the workers would do, until nothing is outstanding or the rounds are over."""
        site = self.site
        for _ in range(rounds):
            for job in list(jobs.due(site.db, site.settings)):
                jobs.run(site, job)
            done = not any(jobs.outstanding(site.db, site.settings))
            site.database.end_session()
            if done:
                return

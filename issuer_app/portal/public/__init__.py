"""Pages that need no sign-in."""

from issuer_app.portal.public import (
    badge_views,
    checking_views,
    progress_views,
    recipient_views,
    school_views,
)

PAGES = [
    badge_views.pages,
    checking_views.pages,
    progress_views.pages,
    recipient_views.pages,
    school_views.pages,
]

"""A student's own pages."""

from issuer_app.portal.student import (
    badge_views,
    consent_views,
    diploma_views,
    rights_views,
    sharing_views,
)

PAGES = [
    badge_views.pages,
    consent_views.pages,
    diploma_views.pages,
    rights_views.pages,
    sharing_views.pages,
]

"""Pages for a school's staff."""

from issuer_app.portal.staff import (
    attention_views,
    design_views,
    diploma_views,
    draft_views,
    preparing_views,
    privacy_views,
    reinstating_views,
    school_views,
    standards_views,
    student_views,
)

PAGES = [
    attention_views.pages,
    design_views.pages,
    diploma_views.pages,
    draft_views.pages,
    preparing_views.pages,
    privacy_views.pages,
    reinstating_views.pages,
    school_views.pages,
    standards_views.pages,
    student_views.pages,
]

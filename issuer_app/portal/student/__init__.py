"""A student's own pages."""

from issuer_app.portal.student import consent_views, diploma_views, rights_views, sharing_views

PAGES = [consent_views.pages, diploma_views.pages, rights_views.pages, sharing_views.pages]

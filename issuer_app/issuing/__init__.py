"""From a roster to released diplomas: drafts, matching, and the stages of a cohort."""

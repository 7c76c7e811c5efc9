"""Rewrites the generated pages and the pictures."""

import shutil

from docs.generator import DOCS
from docs.generator.gallery import gallery_pages
from docs.generator.pictures import write_pictures
from docs.generator.reference import reference_pages

shutil.rmtree(DOCS / "gallery", ignore_errors=True)
for name, text in (gallery_pages(DOCS / "gallery") | reference_pages()).items():
    (DOCS / name).write_text(text, encoding="utf-8")
write_pictures()

"""This package holds what each source paper proves and prints. The engines know none of it."""

from solver.papers import chen, ding, kim, li, zhu
from solver.papers.base import Paper

PAPERS: dict[str, Paper] = {module.PAPER.key: module.PAPER for module in (kim, chen, li, ding, zhu)}

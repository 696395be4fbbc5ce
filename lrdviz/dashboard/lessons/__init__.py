"""The lessons: our course, and a lecturer's own.

`lesson.py` defines a lesson, so read it first. `file.py` reads and writes them as TOML, and `course.py`
checks that each step opens. `bar.py` plays them, `editor.py` collects new ones, and `takeaway.py` turns them
into slides. Our own course is in lessons.toml.
"""

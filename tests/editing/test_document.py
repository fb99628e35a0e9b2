from fourop.editing.document import Document, Source


def test_a_held_key_is_one_step_but_a_pause_starts_another():
    times = iter([0.0, 0.5, 0.53, 0.56, 2.0])
    document = Document(0, clock=lambda: next(times))
    for value in range(1, 6):
        document.change(value, "step", gesture="+")
    assert [(document.undo(), document.value) for _ in range(3)] == [
        ("step", 4),
        ("step", 0),
        (None, 0),
    ]


def test_undo_is_unlimited_and_redo_retraces_it():
    document = Document(0)
    for value in range(1, 5001):
        document.change(value, "typing")
    while document.undo():
        pass
    assert document.value == 0
    while document.redo():
        pass
    assert document.value == 5000


def test_an_edit_left_behind_stays_unsaved_until_it_is_saved():
    document = Document(0)
    document.open(Source(10, "first"))
    document.change(11, "typing")
    document.open(Source(20, "second"))
    [left] = document.unsaved()
    assert (document.modified, left.value) == (False, 11)
    document.return_to(left)
    document.mark_saved(None, "first")
    assert document.unsaved() == []


def test_an_edit_is_let_go_when_its_file_is_read_again_until_that_is_undone():
    document = Document(0)
    document.open(first := Source(10, "file"))
    document.change(11, "typing")
    document.open(Source(20, "file", supersedes=first))
    assert document.unsaved() == []
    document.undo()
    assert [step.value for step in document.unsaved()] == [11]

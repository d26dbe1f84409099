import stat
from pathlib import Path

import pytest

from data.store.staging import staged


def write(targets, text):
    with staged(*targets) as drafts:
        for draft in drafts:
            draft.write_text(text)
            assert stat.S_IMODE(draft.stat().st_mode) == 0o600


def test_a_file_keeps_its_permissions_and_a_new_one_gets_the_usual(tmp_path):
    closed, new, usual = (tmp_path / name for name in "abc")
    closed.touch(0o600)
    usual.touch()
    write([closed, new], "now")
    assert stat.S_IMODE(closed.stat().st_mode) == 0o600 and new.stat().st_mode == usual.stat().st_mode


def test_a_failed_rename_undoes_those_before_it(tmp_path, monkeypatch):
    old, new, blocked = targets = [tmp_path / name for name in "abc"]
    write([old, blocked], "before")
    rename = Path.replace

    def refuse(draft, target):
        if target == blocked:
            raise PermissionError
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(PermissionError):
        write(targets, "now")
    assert old.read_text() == blocked.read_text() == "before" and not new.exists()
    assert len(list(tmp_path.iterdir())) == 2

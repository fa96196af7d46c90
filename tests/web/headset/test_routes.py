"""The live scene's server, and the command that starts it."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.studio.test_flexible import RADIUS, check_wrapped, wrapped_post
from tests.web.headset.served import BARE, SCENE, east_and_north, on_top
from tests.web.horizon.test_server import ask
from vr4pv.cli.main import main
from vr4pv.studio.editing.editor import Editor
from vr4pv.studio.editing.opening import open_document
from vr4pv.web import network
from vr4pv.web.headset.routes import MOST_BYTES
from vr4pv.web.server import TokenServer

PLACE = {"do": "place", "revision": 0, "at": on_top(0.5, 0.3)}


def untouched(served, scene):
    editor = served.live.editor
    kept = list(scene.parent.glob("state/unsaved/*"))
    return not (served.live.revision or editor.undoable or kept) and scene.read_text() == SCENE


def test_without_the_token_nothing_can_be_read_or_edited(serve, scene):
    served = serve(scene)
    requests = [("/", None), ("/state", "{}")]
    requests += [(route, json.dumps(PLACE)) for route in ("/preview", "/command")]
    for token in ("", "0" * 32, served.server.token[:-1]):
        for route, body in requests:
            status, answer = ask(served.server, route, body, token)
            assert (status, "crate" in answer) == (403, False)
    assert untouched(served, scene)
    assert [ask(served.server, *each)[0] for each in requests] == [200, 201, 201, 201]


def test_bad_and_oversized_requests_get_an_error_and_change_nothing(serve, scene):
    served = serve(scene)
    move = {"do": "move", "revision": 0, "cell": 0, "start": on_top(0, 0)}
    wrong = [
        {},
        [PLACE],
        PLACE | {"do": "quit"},
        PLACE | {"revision": 1},
        PLACE | {"kind": 1},
        PLACE | {"spin": float("nan")},
        PLACE | {"at": on_top(1e300, 0)},
        PLACE | {"at": on_top(5, 0)},
        PLACE | {"at": on_top(0.01, 0)},
        PLACE | {"at": on_top(0.5, 0) | {"normal": [0, 0, 0]}},
        move | {"at": on_top(0.79, 0)},
        {"do": "remove", "revision": 0, "cell": 1},
        {"do": "remove", "revision": 0, "cell": -1},
        {"do": "save", "revision": 0, "path": "other.toml"},
    ]
    for body in [*map(json.dumps, wrong), "", "[" * 1500, b"\xff\xfe"]:
        assert ask(served.server, "/command", body)[0] == 422, body
    for route in ("/state", "/preview", "/command"):
        assert ask(served.server, route, b"", **{"Content-Length": str(MOST_BYTES + 1)})[0] == 413
        assert ask(served.server, route, "null")[0] == 422
    assert served.send("undo", "/preview")[0] == 422
    assert untouched(served, scene)


def test_a_preview_outlines_the_cell_about_the_point_and_changes_nothing(serve, scene):
    served = serve(scene)

    @settings(max_examples=10, suppress_health_check=list(HealthCheck))
    @given(st.floats(0.35, 0.65), st.floats(-0.45, 0.45), st.floats(-360.0, 360.0))
    def check(east, north, spin):
        answer = json.loads(served.send("place", "/preview", at=on_top(east, north), spin=spin)[1])
        assert answer["objection"] is None
        middle = np.mean(answer["outlines"][0], axis=0)
        assert middle == approx(on_top(east, north)["point"], abs=0.002, rel=0)

    check()
    assert untouched(served, scene)


def test_a_second_cell_in_the_same_light_doubles_the_yield_and_undo_halves_it(serve, scene):
    served = serve(scene)
    one = served.energy()
    for command, keys, cells in [("place", PLACE, 2), ("undo", {}, 1), ("redo", {}, 2)]:
        assert served.send(**{"do": command} | keys)[0] == 201
        assert served.energy() == approx(cells * one, rel=0.005)


def test_a_flexible_module_is_carried_round_a_post(serve, scene):
    scene.write_text(wrapped_post(scene.parent))
    served = serve(scene)
    start = {"point": [0, -RADIUS - 0.001, 0.6], "normal": [0, -1, 0]}
    end = {"point": [RADIUS, 0, 1.2], "normal": [1, 0, 0]}
    assert served.send("move", cell=5, start=start, at=end)[0] == 201
    check_wrapped(served.live.editor.scenery, 90.0, 1.2)
    assert served.settled()["view"]


def test_the_warning_that_an_edit_causes_comes_first(serve, scene):
    scene.write_text(f'{SCENE}[[strings]]\nname = "lid"\ncells = ["lid"]\n')
    before = (served := serve(scene)).settled()["warnings"]
    served.send(**PLACE)
    newest, *others = served.settled()["warnings"]
    assert "in no string" in newest and others == before != []


def test_unsaved_work_is_the_studios_and_must_be_answered_before_an_edit(serve, scene):
    serve(scene).send(**PLACE)
    studio = Editor()
    studio.open(lambda: open_document(scene), "open")
    studio.poll(None)
    assert len(studio.recovered[0].scene.cells[0].poses) == 2

    again = serve(scene)
    assert [again.send(**PLACE)[0], again.send("save")[0]] == [422, 422]
    assert again.send("discard")[0] == 201
    assert untouched(again, scene)


def test_saving_spares_a_file_that_another_program_has_changed(serve, scene):
    served = serve(scene)
    served.send(**PLACE)
    scene.write_text(BARE)
    assert "crate-2.toml" in served.send("save")[1]
    assert scene.read_text() == BARE
    assert east_and_north(scene.with_stem("crate-2")) == approx(np.array([[0, 0], [0.5, 0.3]]))


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `vr4pv view`, and presses Ctrl+C. Gives the status, the output and the servers."""

    def run(*arguments, addresses=(("127.0.0.1", "wlan0"),)):
        def interrupt(server):
            servers.append(server)
            raise KeyboardInterrupt

        servers = []
        monkeypatch.setattr(TokenServer, "serve_forever", interrupt)
        monkeypatch.setattr(network, "lan_addresses", lambda: list(addresses))
        monkeypatch.setattr("vr4pv.cli.headset._PORT", 0)
        monkeypatch.delenv("DISPLAY", raising=False)
        with pytest.raises(SystemExit) as ended:
            main(["view", *map(str, arguments)])
        return ended.value.code, "".join(capsys.readouterr()), servers

    return run


@pytest.mark.parametrize("lan", [False, True])
def test_the_command_needs_no_screen_and_prints_the_link(command, scene, lan):
    status, printed, (server,) = command(scene, "--headset", *["--lan"] * lan)
    assert (status, server.server_address[0]) == (0, "127.0.0.1")
    assert server.link in printed
    assert ("█" in printed, "add --lan" in printed) == (lan, not lan)


def test_mistakes_end_with_a_message_before_anything_listens(command, scene):
    (wrong := scene.with_stem("wrong")).write_text(SCENE.replace('"perc"', '"perk"'))
    for (status, printed, servers), words in [
        (command("--headset"), "Name a scene"),
        (command(scene, "--lan"), "Add --headset"),
        (command(scene, "--headset", "--lan", addresses=[]), "no network"),
        (command(wrong, "--headset"), "perk"),
    ]:
        assert (status, words in printed, servers) == (2, True, [])

import shutil
import sqlite3
import struct
from contextlib import closing

import pytest
from bags import EPOCH, drive, replay, replay_entries, write_bag

TABLES = ("commands.csv", "detections.csv", "obstacles.csv")


def tables(result):
    return [(result.folder / name).read_text() for name in TABLES]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    result = replay_entries(tmp_path_factory.mktemp("plain"), drive(1))
    assert result.summary["scans"] == 10
    return tables(result)


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize(
    ("storage", "compression"),
    [("MCAP", "STORAGE"), ("MCAP", "FILE"), ("SQLITE3", "NONE"), ("SQLITE3", "FILE"), ("SQLITE3", "MESSAGE")],
)
def test_every_storage_gives_the_same_result_and_is_left_as_it_was(
    plain, tmp_path, storage, compression, bare
):
    bag = write_bag(tmp_path / "bag", drive(1), storage, compression).rename(tmp_path / "run #1?")
    if bare:
        (bag / "metadata.yaml").unlink()
    before = {file: file.read_bytes() for file in bag.iterdir()}
    assert tables(replay(next(iter(before)) if bare else bag, tmp_path / "out")) == plain
    assert {file: file.read_bytes() for file in bag.iterdir()} == before


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_topic_whose_schema_cannot_be_read_spoils_nothing(plain, tmp_path, storage):
    feedback = EPOCH, "/go/_action/feedback", ("some/action/Go_FeedbackMessage", b"\0\1\0\0")
    bag = write_bag(tmp_path / "bag", [*drive(1), feedback], storage)
    if storage == "MCAP":
        saved = (file := bag / "bag.mcap").read_bytes()
        schema = b"ros2msg\x0e\0\0\0not ) parsable"
        assert schema in saved
        file.write_bytes(saved.replace(schema, b"unknown\x0e\0\0\0" + b"\xff" * 14))
    else:
        with closing(sqlite3.connect(bag / "bag.db3")) as database, database:
            database.execute(
                "UPDATE message_definitions SET encoding = 'unknown' WHERE topic_type LIKE 'some%'"
            )
            database.execute("UPDATE topics SET offered_qos_profiles = '- {' WHERE type LIKE 'some%'")
    result = replay(bag, tmp_path / "out")
    assert tables(result) == plain and not result.summary["partial"]


def test_an_mcap_of_ros_1_messages_is_read(tmp_path):
    def text(*words):
        return b"".join(struct.pack("<I", len(word)) + word for word in words)

    scan = struct.pack("<3I", 0, 5, 0) + text(b"laser") + struct.pack("<7f", -0.1, 0.1, 0.01, 0, 0.1, 0.1, 10)
    scan += struct.pack("<I21fI", 21, *[9e9] * 8, 3.03, 3.01, 3, 3.01, 3.03, *[9e9] * 8, 0)
    with (tmp_path / "old.mcap").open("wb") as file:
        file.write(magic := b"\x89MCAP0\r\n")
        for opcode, content in (
            (1, text(b"ros1", b"")),
            (3, struct.pack("<H", 1) + text(b"sensor_msgs/LaserScan", b"ros1msg", b"")),
            (4, struct.pack("<2H", 1, 1) + text(b"/scan", b"ros1", b"")),
            *((5, struct.pack("<HI2Q", 1, 0, time * 10**8, 0) + scan) for time in (50, 51, 52)),
            (2, bytes(20)),
        ):
            file.write(struct.pack("<BQ", opcode, len(content)) + content)
        file.write(magic)
    result = replay(tmp_path / "old.mcap", tmp_path / "out")
    assert (result.summary["scans"], result.summary["rejected"], result.summary["partial"]) == (3, {}, False)
    assert result.centers("detections")[-1] == pytest.approx(3.07, abs=0.05)


@pytest.fixture
def split(tmp_path):
    (tmp_path / "split").mkdir()
    for number, start in ((9, 0.0), (10, 0.5)):
        part = write_bag(tmp_path / f"run_{number}", drive(0.5, start))
        shutil.copy(next(part.glob("*.mcap")), tmp_path / "split")
    return tmp_path / "split"


def test_a_split_bag_is_read_in_order_of_time_and_not_of_name(plain, split, tmp_path):
    assert tables(replay(split, tmp_path / "out")) == plain


def test_a_split_bag_with_its_last_file_cut_short_gives_a_stated_partial_result(split, tmp_path):
    last = split / "run_10.mcap"
    last.write_bytes(last.read_bytes()[:5000])
    result = replay(split, tmp_path / "out")
    assert (result.summary["scans"], result.summary["partial"]) == (5, True)
    assert "run_10.mcap: cut short" in result.notes


def test_damage_in_the_middle_of_a_file_keeps_what_came_before(tmp_path):
    padding = [(EPOCH + t, "/scan", ("sensor_msgs/msg/LaserScan", bytes(2**20))) for t in (0.5, 0.99)]
    file = next(write_bag(tmp_path / "bag", drive(1) + padding, compression="STORAGE").glob("*.mcap"))
    head, magic, tail = file.read_bytes().rpartition(b"\x28\xb5\x2f\xfd")
    file.write_bytes(head + bytes(len(magic)) + tail)
    result = replay(file, tmp_path / "out")
    assert result.summary["partial"] and 5 <= result.summary["scans"] < 10


def test_an_mcap_file_cut_short_is_replayed_as_far_as_its_last_whole_chunk(tmp_path):
    padding = [(EPOCH + t, "/image", ("acme_msgs/msg/Image", bytes(2**20))) for t in (0.45, 0.99)]
    file = next(write_bag(tmp_path / "bag", drive(1) + padding).glob("*.mcap"))
    file.write_bytes(file.read_bytes()[: 3 * 2**19])
    result = replay(file.parent, tmp_path / "out")
    assert (result.summary["scans"], result.summary["partial"]) == (5, True)
    assert "salvaged" in result.notes


def test_a_ruined_metadata_file_does_not_matter(plain, tmp_path):
    bag = write_bag(tmp_path / "bag", drive(1))
    (bag / "metadata.yaml").write_text("rosbag2_bagfile_information: [")
    assert tables(replay(bag, tmp_path / "out")) == plain


def test_unknown_types_do_not_matter(plain, tmp_path):
    odd = [(EPOCH, "/bump", ("acme_msgs/msg/Bump", b"\1\2\3"))]
    assert tables(replay_entries(tmp_path, drive(1) + odd)) == plain


def test_a_message_that_cannot_be_decoded_is_counted_and_reported(tmp_path):
    result = replay_entries(
        tmp_path, [*drive(1), (EPOCH + 0.52, "/scan", ("sensor_msgs/msg/LaserScan", b"\0\1"))]
    )
    assert (result.summary["scans"], result.summary["rejected"]) == (11, {"scan": 1})
    assert result.events("rejected") == [(0.55, "scan: the message is damaged and cannot be decoded")]
    assert set(result.column("detections", "scan")) == set(range(11)) - {6}

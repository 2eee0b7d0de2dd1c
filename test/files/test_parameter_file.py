import pytest

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import parameter_text, read_parameters
from kr_nav.parameters import Parameters

FILE = "# Forêt\n/**:\n  ros__parameters:\n    use_sim_time: true\n    robot_radius: 3e-1\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "robot.yaml").write_bytes(text.encode(encoding))
        return read_parameters(tmp_path / "robot.yaml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(read, encoding):
    assert read(FILE.replace("\n", "\r\n"), encoding) == Parameters(robot_radius=0.3)


def test_our_nodes_count_in_any_namespace_and_other_nodes_do_not(read):
    text = "rover: {controller_node: {ros__parameters: {max_tilt: 0.3}}}\namcl: {ros__parameters: {k: 1}}"
    assert read(text) == Parameters(max_tilt=0.3)


@pytest.mark.parametrize(("namespace", "radius"), [("one", 0.3), ("/fleet/two", 0.4), ("", 0.25)])
def test_a_file_for_two_robots_gives_each_its_own_and_is_refused_where_none_is_named(
    tmp_path, namespace, radius
):
    (file := tmp_path / "fleet.yaml").write_text(
        "/**: {ros__parameters: {max_tilt: 0.3}}\n/one/**: {ros__parameters: {robot_radius: 0.3}}\n"
        "fleet: {two: {controller_node: {ros__parameters: {robot_radius: 0.4}}}}"
    )
    assert read_parameters(file, namespace=namespace) == Parameters(max_tilt=0.3, robot_radius=radius)
    with pytest.raises(InputError, match="/fleet/two and /one"):
        read_parameters(file)


def test_what_is_written_reads_back_exactly(read):
    parameters = Parameters(
        lidar_pose=(0.1 + 0.2, 0.0, 1e-9, 0.0, 0.0, -3.0), objective="goal", autostart=True
    )
    assert read(parameter_text(parameters)) == parameters


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE.replace("3e-1", "0,3"), "line 5: robot_radius is '0,3'; .* decimal point"),
        (FILE.replace("robot_", "Robot_"), "line 5: .* did you mean 'robot_radius'"),
        (FILE + "    robot_radius: 0.4\n", "line 6: 'robot_radius' is given twice"),
        (FILE.replace("    robot", "\trobot"), "line 5: .* indented with spaces"),
        ("robot_radius: 0.3\n", "ros__parameters"),
        ("", "no parameters"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_cure(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_overrides_take_lists_and_the_ros_spelling():
    parameters = read_parameters(None, ["ignored_sectors=[1, 2]", "max_tilt:=0.3"])
    assert parameters == Parameters(ignored_sectors=(1.0, 2.0), max_tilt=0.3)
    with pytest.raises(InputError, match="write name=value"):
        read_parameters(None, ["max_tilt"])


def test_a_nodes_own_section_beats_a_wildcard_wherever_it_stands(read):
    text = "/controller_node: {ros__parameters: {max_tilt: 0.3}}\n/**: {ros__parameters: {max_tilt: 0.4}}"
    assert read(text) == Parameters(max_tilt=0.3)


def test_what_ros2_param_dump_writes_is_read(read):
    text = (
        "/controller_node:\n  ros__parameters:\n    lidar_pose: null\n    max_linear_speed: 0.3\n"
        "    qos_overrides: {/clock: {subscription: {depth: 1}}}\n    use_sim_time: false\n"
    )
    assert read(text) == Parameters(max_linear_speed=0.3)
    with pytest.raises(InputError, match="max_linear_speed is empty"):
        read(text.replace("0.3", "null"))

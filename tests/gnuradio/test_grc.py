"""The block definitions, as GNU Radio Companion reads them."""
import json
import pathlib
import re

import pytest
import yaml
from gnuradio import boxplus, gr
from gnuradio.grc.core.platform import Platform

ROOT = pathlib.Path(__file__).resolve().parents[2]
GRC = ROOT / "grc"
DEFINITIONS = {definition["id"]: definition for definition in
               (yaml.safe_load(path.read_text()) for path in sorted(GRC.glob("*.block.yml")))}

# Choices that work only beside others, by how they start. Frames are short, for speed.
NEEDS = {
    ("named:regular-3-7;",): dict(modulation="mlc-8psk"),
    ("mlc-",): dict(code=";".join(["wifi:n=648,rate=1/2"] * 3)),
    ("rcm:",): dict(code="uncoded:k=1000"),
    ("alamouti", "golden"): dict(antennas="2x2"),
    ("ld-3x1",): dict(antennas="3x1"),
    ("ls", "em"): dict(pilots="20"),
    ("coherent", "noncoherent", "markov", "multi-trellis", "finite-memory", "viterbi",
     "unknown-phase", "phase-noise", "clarke"): dict(modulation="de-qpsk"),
    ("equaliser",): dict(channel="isi:1+2+1")}


@pytest.fixture(scope="module")
def platform():
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version())
    platform.build_library()
    return platform


def place(platform, block_id, **values):
    graph = platform.make_flow_graph()
    block = graph.new_block(block_id)
    for name, value in {"id": "subject", **values}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block


def complaints(block):
    return [message for _, message in block.iter_error_messages() if "not connected" not in message]


def build(block, **variables):
    """Runs the code that GRC writes for the block."""
    names = {"boxplus": boxplus, "self": type("Flowgraph", (), {}), **variables}
    code = block.templates.render("var_make")
    exec(code or f"self.{block.name} = {block.templates.render('make')}", names)
    return getattr(names["self"], block.name)


def with_needs(block_id, name, option):
    values = {"frame_length": "200"} if block_id == "boxplus_demapper" else {}
    if block_id in ["boxplus_demapper", "variable_boxplus_link"]:
        values.update(*[needs for starts, needs in NEEDS.items() if option.startswith(starts)])
    return {**values, name: option}


def check_ports(block, made):
    for ports, signature in [(block.sinks, made.input_signature()),
                             (block.sources, made.output_signature())]:
        streams = [port for port in ports if port.domain == "stream"]
        assert len(streams) == signature.max_streams()
        for port in streams:
            size = {"byte": 1, "float": 4, "complex": 8}[port.dtype] * port.vlen
            assert signature.sizeof_stream_item(int(port.key)) == size


def fields(header, struct):
    text = re.sub(r"/\*.*?\*/", "", (ROOT / "include/boxplus" / header).read_text(), flags=re.S)
    return set(re.findall(r"(\w+)[,;]", re.search(rf"struct {struct} {{(.*?)}}", text, re.S)[1]))


@pytest.mark.parametrize("block_id", DEFINITIONS)
def test_defaults_and_every_drop_down_choice_work(platform, block_id):
    choices = [with_needs(block_id, parameter["id"], option)
               for parameter in DEFINITIONS[block_id]["parameters"]
               for option in parameter.get("options", [])]
    for values in [{}, *choices]:
        block = place(platform, block_id, **values)
        assert not complaints(block), values
        made = build(block)
        if isinstance(made, boxplus.link):
            boxplus.iterative_receiver(made)
        elif block.sinks:
            check_ports(block, made)
    assert block.category and block.category[0] == "boxplus"
    assert block.documentation[""] and block.asserts


@pytest.mark.parametrize("block_id, name, value", [
    ("boxplus_transmitter", "samples_per_symbol", "1"), ("boxplus_transmitter", "link", "'qpsk'"),
    ("boxplus_receiver", "sample_rate", "0"), ("boxplus_decoder", "iterations", "0"),
    ("boxplus_iterative_receiver", "increment", "64"),
    ("boxplus_demapper", "n0", "0"), ("boxplus_radio_channel", "delay", "-1"),
    ("variable_boxplus_fec_decoder", "sigma", "-1"), ("boxplus_transmitter", "mode", "qpsk-9/8"),
    ("boxplus_receiver", "antennas", "9"), ("boxplus_receiver", "threads", "0"),
    ("boxplus_radio_channel", "skews", "0,3"), ("boxplus_radio_channel", "antennas", "9x1"),
    ("variable_boxplus_link", "stbc", "golden"), ("boxplus_demapper", "modulation", "de-qpsk")])
def test_a_value_out_of_range_is_marked(platform, block_id, name, value):
    block = place(platform, block_id, **{name: value})
    assert any(name in message for message in complaints(block))


@pytest.mark.parametrize("block_id", [name for name, definition in DEFINITIONS.items() if any(
    parameter["id"] == "link" for parameter in definition["parameters"])])
def test_ports_follow_a_link(platform, block_id):
    graph = platform.make_flow_graph()
    link, block = graph.new_block("variable_boxplus_link"), graph.new_block(block_id)
    for name, value in dict(id="my_link", code="wifi:n=648,rate=1/2", antennas="2x1").items():
        link.params[name].set_value(value)
    block.params["id"].set_value("subject")
    block.params["link"].set_value("my_link")
    graph.rewrite()
    check_ports(block, build(block, my_link=build(link)))


@pytest.mark.parametrize("block_id, header, struct, implied", [
    ("variable_boxplus_link", "link.h", "bxp_link_settings", "batch custom_detector"),
    ("boxplus_demapper", "detector.h", "bxp_detector_settings",
     "transmit_antennas receive_antennas max_vectors custom"),
    ("boxplus_fading_channel", "channel.h", "bxp_channel_settings",
     "transmit_antennas receive_antennas vectors"),
    ("boxplus_radio_channel", "impairments.h", "bxp_impairments_settings", ""),
    ("boxplus_transmitter", "modem.h", "bxp_tx_settings", ""),
    ("boxplus_receiver", "modem.h", "bxp_rx_settings", "")])
def test_every_setting_of_the_library_is_offered(block_id, header, struct, implied):
    passed = re.findall(r"(\w+)=\$", str(DEFINITIONS[block_id]["templates"]))
    assert fields(header, struct) - set(passed) == {"size", *implied.split()}


def test_every_counter_of_the_library_is_reported():
    assert set(boxplus.receiver().stats()) == fields("modem.h", "bxp_rx_stats")


def test_a_drop_down_takes_a_custom_value(platform):
    block = place(platform, "boxplus_decoder", code="wifi:n=648,rate=5/6",
                  decoder="min-sum:scale=0.8")
    assert not complaints(block) and build(block)


def test_the_mode_list_is_the_programs(program):
    names = [json.loads(line)["name"] for line in program("modes", "--json").splitlines()]
    drop_down = DEFINITIONS["boxplus_transmitter"]["parameters"][0]["options"]
    assert drop_down == names == boxplus.modes()

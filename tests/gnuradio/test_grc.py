"""The block definitions, as GNU Radio Companion reads them."""
import json
import pathlib

import pytest
import yaml
from gnuradio import boxplus, gr
from gnuradio.grc.core.platform import Platform

GRC = pathlib.Path(__file__).resolve().parents[2] / "grc"
DEFINITIONS = {definition["id"]: definition for definition in
               (yaml.safe_load(path.read_text()) for path in sorted(GRC.glob("*.block.yml")))}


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


def build(block):
    """Runs the code that GRC writes for the block."""
    names = {"boxplus": boxplus, "self": type("Flowgraph", (), {})}
    exec(block.templates.render("var_make") or f"subject = {block.templates.render('make')}", names)
    return names["subject"]


@pytest.mark.parametrize("block_id", DEFINITIONS)
def test_defaults_and_every_drop_down_choice_work(platform, block_id):
    choices = [{parameter["id"]: option} for parameter in DEFINITIONS[block_id]["parameters"]
               for option in parameter.get("options", [])]
    for values in [{}, *choices]:
        block = place(platform, block_id, **values)
        assert not complaints(block), values
        made = build(block)
        if isinstance(made, boxplus.link):
            boxplus.iterative_receiver(made)
        for port in block.sinks + block.sources:
            if port.domain == "stream":
                signature = made.input_signature() if port.is_sink else made.output_signature()
                size = {"byte": 1, "float": 4, "complex": 8}[port.dtype] * port.vlen
                assert signature.sizeof_stream_item(int(port.key)) == size
    assert block.category and block.category[0] == "boxplus"
    assert block.documentation[""] and block.asserts


@pytest.mark.parametrize("block_id, name, value", [
    ("boxplus_transmitter", "samples_per_symbol", "1"), ("boxplus_transmitter", "link", "'qpsk'"),
    ("boxplus_receiver", "sample_rate", "0"), ("boxplus_decoder", "iterations", "0"),
    ("boxplus_demapper", "n0", "0"), ("boxplus_radio_channel", "delay", "-1"),
    ("variable_boxplus_fec_decoder", "sigma", "-1")])
def test_a_value_out_of_range_is_marked(platform, block_id, name, value):
    block = place(platform, block_id, **{name: value})
    assert any(name in message for message in complaints(block))


def test_a_drop_down_takes_a_custom_value(platform):
    block = place(platform, "boxplus_decoder", code="wifi:n=648,rate=5/6",
                  decoder="min-sum:scale=0.8")
    assert not complaints(block) and build(block)


def test_the_mode_list_is_the_programs(program):
    names = [json.loads(line)["name"] for line in program("modes", "--json").splitlines()]
    drop_down = DEFINITIONS["boxplus_transmitter"]["parameters"][0]["options"]
    assert drop_down == names == boxplus.modes()

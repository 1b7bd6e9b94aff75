"""usage: seeds.py FOLDER

Writes the fuzz targets' first inputs, and those that once showed a fault, to FOLDER/TARGET/."""
import io
import json
import pathlib
import struct
import sys
import tarfile

CODES = [
    "scldgm:k=256,rate=1/2,seed=2", "scldgm:k=100,n=200,p=0.1,d1=3,d2=5,dp=8,outer=punctured",
    "ldpc:n=96,dv=3,dc=6,method=peg,girth=6", "ldpc:k=48,lambda=2:0.5+3:0.5,rho=5:1,z=8",
    "ldpc:n=96,dv=2:0.5+4:0.5,rate=1/2,shorten=3,puncture=5,puncture-at=spread,repeat=7",
    "ldgm:k=90,rate=0.9,dv=3", "ira:k=64,rate=1/2,dv=3:0.7+9:0.3,z=4",
    "layered-ldgm:k=99,r1=0.8,r2=0.6,r3=0.5,d01=3,d02=2,d12=5,d03=4,d13=2,d23=2",
    "ira-ldgm:k=100,r1=0.85,r2=0.588,d01=2:0.94+3:0.06,d02=3,d12=9", "wifi:n=648,rate=5/6",
    "dvbs2:n=16200,rate=8/9", "nr:bg=2,z=2", "nr:bg=1,k=50,rate=1/3", "ccsds:n=128",
    "ccsds:k=1024,rate=4/5", "uncoded:k=8", "named:c1,n=600", "named:regular-qc,n=384",
]
# code | modulation | antennas | detector | decoder | interleaver | channel | stbc | pilots |
# estimator
LINKS = [
    "ccsds:n=128|256qam|1x2|max-log|min-sum:scale=0.8,offset=0.5|systematic|block:4",
    "nr:bg=2,z=2|8psk||app|exact:schedule=flooding|degree|rayleigh",
    "ldgm:k=20,n=40,dv=3|bpsk|||amin|none|bac:0.1,t=2",
    "uncoded:k=9|bpsk|||fast:bits=16||bec:p=0.2",
    "uncoded:k=24|qpsk|2x2|app||random|quasi-static", "uncoded:k=24|16qam|3x2|sic-mmse|||rayleigh",
    "uncoded:k=24|qpsk|4x4|k-best:4,clip=8", "uncoded:k=24|16qam|2x1|map-lsd:4,nodes=99",
    "uncoded:k=24|8psk|2x3|ml-lsd:4|||rayleigh",
    "uncoded:k=24|qpsk|2x2|ext-lsd:2",
    "uncoded:k=24|de-qpsk||coherent:overlap=4,engine=reference",
    "uncoded:k=24|de-bpsk||noncoherent:4,level=estimate|||unknown-phase:cfo=0.01",
    "uncoded:k=24|de-16qam||markov:phases=4,rings=2,doppler=0.01|||clarke:0.01,known=yes",
    "uncoded:k=24|de-8psk||multi-trellis:2,interval=4,max-snr=9|||phase-noise:5",
    "uncoded:k=24|de-qpsk||finite-memory:2,phase-noise=3",
    "uncoded:k=24|qpsk||equaliser|||isi:1+2+1", "uncoded:k=24|bpsk||viterbi:llr=2|||isi:1-0.5j",
    "uncoded:k=12;uncoded:k=12;ldgm:k=6,n=12,dv=2|mlc-8psk", "uncoded:k=12|idma-bpsk:users=3",
    "uncoded:k=64|rcm:rate=2,weights=1+2,p0=0.8,seed=3", "ldgm:k=60,n=66,dv=2|rcm:rows=40",
    "uncoded:k=24|qpsk|2x1||||quasi-static|alamouti|4", "uncoded:k=24|qpsk|2x2||||rayleigh|golden",
]
TAPS = ["1,0,0.3-0.2j", "1e-3 -j;1/2"]
ENDPOINTS = ["tcp://127.0.0.1:5000?listen", "zmq+pub://[::1]:1/?bind=no&connect", "udp://:9",
             "ci16_le", "sc8"]

HAMMING = ("7 3\n3 4\n1 1 2 1 2 2 3\n4 4 4\n1\n2\n1 2\n3\n1 3\n2 3\n1 2 3\n"
           "1 3 5 7\n2 3 6 7\n4 5 6 7\n")
PADDED = "# padded\r\n3 2\r\n2 2\r\n1 2 1\r\n2 2\r\n1 0\r\n1 2\r\n2 0\r\n1 2\r\n2 3\r\n"
QUASI_CYCLIC = "4 2 5\n\n0 1 -1 3\n2 -1 0 4\n"
PUNCTURED = "4 2 5\n\n0 1 4 23\n2 -1 0 4\n1 1 0 1"
DISPERSION = "A1\n1 0\n0 1\nB1\n1, 0\n0, -1\nA\n0 0.6-0.8j # note\n-1/2 j\n"

METADATA = json.dumps({
    "global": {"core:datatype": "ci16_le", "core:sample_rate": 1e6, "core:num_channels": 2,
               "core:description": "é", "core:trailing_bytes": 4, "core:metadata_only": False,
               "core:dataset": "a.sigmf-data"},
    "captures": [{"core:frequency": 9e8, "core:header_bytes": 8}, {"core:header_bytes": 0}]})


def numbered(*groups):
    """Each input of each group, after a byte with the group's number."""
    return [bytes([number]) + (item.encode() if isinstance(item, str) else item)
            for number, group in enumerate(groups) for item in group]


def archive(form, folder):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=form) as tar:
        for name, contents in ("a.sigmf-meta", METADATA.encode()), ("a.sigmf-data", bytes(16)):
            member = tarfile.TarInfo(f"{folder}/{name}")
            member.size, member.pax_headers = len(contents), {"size": str(len(contents))}
            tar.addfile(member, io.BytesIO(contents))
        return stream.getvalue()


def wav(signature, tag, width, extra=b"", before=b""):
    form = struct.pack("<HHIIHH", tag, 2, 48000, 0, 2 * width, 8 * width) + extra
    body = (b"WAVE" + before + b"fmt " + struct.pack("<I", len(form)) + form +
            b"data" + struct.pack("<I", 16) + bytes(range(16)))
    return bytes(4) + signature + struct.pack("<I", len(body)) + body


def zeromq():
    symbol = b"\x02\x00\x01k"
    numbers = b"\x03" + bytes(4) + b"\x04" + bytes(8) + b"\x05" + bytes(16)
    vector = b"\x0a\x00\x00\x00\x00\x02\x01\x00hi"
    return [b"\x07\x06" + vector,
            b"\x07\x09\x07" + symbol + b"\x0c\x00\x00\x00\x03" + numbers + b"\x06" + vector,
            struct.pack("=HBQQQ", 0x5FF0, 1, 7, 1, 9) + symbol + vector + b"\x01" + bytes(8)]


def receiver():
    def frame(coder, marks, sequence, changes=b""):
        return bytes([0, coder, marks, sequence, 0, 0, 20, len(changes) // 2]) + changes

    def damage(step, first, count, value):
        return struct.pack("<BHHB", step, first, count, value)

    end, deliver, finish = b"\x01", b"\x06\xff\x00", b"\x07"
    scripts = [frame(0, 1, 0) + frame(1, 6, 1) + end,
               frame(2, 3, 5) + damage(2, 2500, 30, 2) + end + deliver + frame(0, 8, 0) + finish,
               frame(0, 1, 0, b"\x09\x40") + damage(3, 0, 9999, 7) + damage(4, 3000, 9, 0) + end]
    return [bytes([settings]) + script for settings in (4, 1, 2, 24) for script in scripts]


SEEDS = {
    "specs": numbered(CODES, [link.replace("|", "\n") for link in LINKS], TAPS, ENDPOINTS),
    "matrix": numbered([HAMMING, QUASI_CYCLIC, PUNCTURED, QUASI_CYCLIC.encode("utf-16")], [PADDED],
                       [HAMMING], [DISPERSION]),
    "sigmf": numbered([METADATA, METADATA.encode("utf-16"), METADATA.encode("utf-32")],
                      [archive(tarfile.USTAR_FORMAT, "a"), archive(tarfile.PAX_FORMAT, "é"),
                       archive(tarfile.GNU_FORMAT, "a" * 120)]),
    "wav": [wav(b"RIFF", 1, 2), wav(b"RIFF", 3, 4, before=b"LIST\x01\x00\x00\x00ab"),
            wav(b"RF64", 0xFFFE, 3, bytes(8) + b"\x01" + bytes(15),
                b"ds64" + struct.pack("<IQQ", 16, 99, 16))],
    "zeromq": zeromq(),
    "receiver": receiver(),
}

if __name__ == "__main__":
    for target, inputs in SEEDS.items():
        folder = pathlib.Path(sys.argv[1], target)
        folder.mkdir(parents=True, exist_ok=True)
        for number, contents in enumerate(inputs):
            (folder / f"seed-{number}").write_bytes(contents)

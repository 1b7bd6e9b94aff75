"""Installs the build into temporary folders, and uses it from there as a user would."""
import os
import pathlib
import re
import shutil
import subprocess

import pytest

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = pathlib.Path(os.environ.get("BOXPLUS_BUILD", ROOT / "build"))
HOME = BUILD / "test-home"  # holds the cache that GRC takes seconds to fill
HOME.mkdir(exist_ok=True)
HAS_BLOCKS = "gnuradio-boxplus" in (BUILD / "packaging" / "cmake_install.cmake").read_text()


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def check_installed(prefix):
    """Runs check_installed.sh with only the variables that stand in for a system prefix."""
    def found(pattern):
        return os.pathsep.join(str(path) for path in prefix.glob(pattern))

    output = run(HERE / "check_installed.sh", prefix, env={
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "HOME": str(HOME),
        "PKG_CONFIG_PATH": found("lib*/**/pkgconfig"),
        "PYTHONPATH": found("lib/python*/*-packages"),
        "GRC_BLOCKS_PATH": found("share/gnuradio/grc/blocks")}).stdout
    assert output.count("ok:") == 3 + HAS_BLOCKS


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Installed in one place and then moved, as a package's files are."""
    folder = tmp_path_factory.mktemp("install")
    # Naming the only component spares install_manifest.txt, the record of a real install.
    run("cmake", "--install", BUILD, "--prefix", folder / "first", "--component", "Unspecified")
    return (folder / "first").rename(folder / "moved")


def test_cmake_install(prefix):
    check_installed(prefix)


def test_man_page_has_every_option(prefix):
    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=2000n",
               prefix / "share/man/man1/boxplus.1")
    assert page.stderr == ""
    for command in ["tx", "rx", "channel", "sim", "code export"]:
        text = run(prefix / "bin/boxplus", *command.split(), "--help").stdout
        section = re.search(rf"^   {command}\n(.*?)(?=^ {{0,3}}\S)", page.stdout, re.M | re.S)[1]
        options = re.findall(r"^ +(?:-., )?(--.*)", text, re.M)
        assert options
        for option in options:
            assert " ".join(option.split()) in " ".join(section.split())


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's packaging tools")
def test_debian_package(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package, = tmp_path.glob("boxplus_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert "libjansson" in depends
    assert ("gnuradio" in depends) == HAS_BLOCKS

    run("dpkg-deb", "--extract", package, tmp_path / "root")
    usr = tmp_path / "root/usr"
    assert (usr / "share/man/man1/boxplus.1").is_file()
    # Under /usr, Debian's Python looks nowhere else.
    assert (usr / "lib/python3/dist-packages/gnuradio/boxplus").is_dir() == HAS_BLOCKS
    check_installed(usr)


def test_fetch_content_builds_the_library_alone(tmp_path):
    origin, build = tmp_path / "origin", tmp_path / "build"
    shutil.copytree(ROOT, origin, ignore=lambda folder, names: [
        name for name in names if folder == str(ROOT) and name.startswith((".", "build"))])
    run("git", "init", "--initial-branch=main", cwd=origin)
    run("git", "add", ".", cwd=origin)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c",
        "commit.gpgsign=false", "commit", "--message=Sources", cwd=origin)

    run("cmake", "-S", HERE / "consumer", "-B", build, "-G", "Ninja",
        f"-DGIT_URL={origin.as_uri()}", f"-DEXAMPLE={ROOT}/examples/send_message.c")
    targets = run("ninja", "-C", build, "-t", "targets", "all").stdout
    assert not re.search(r"/test_\w+\.c|gnuradio-boxplus|man_page", targets)
    run("cmake", "--build", build, "--target", "example")
    assert "Hello through the noise" in run(build / "example").stdout

import os
import re
import subprocess
import sys

from defusedxml import ElementTree

import ecgviewer
from ecgviewer.records.formats import BY_SUFFIX, FORMATS


def test_installers_know_the_version_and_every_format(script):
    product = script("product")
    assert ecgviewer.__version__ == product.VERSION
    offered = {BY_SUFFIX[f".{end}"] for end in (*product.OWN_SUFFIXES, *product.SHARED_SUFFIXES)}
    assert offered == set(FORMATS)


def test_the_menu_entry_is_valid_and_opens_the_declared_types(script, root, tool):
    entry = root / "packaging/linux/ecgviewer.desktop"
    done = subprocess.run([tool("desktop-file-validate"), entry], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")
    types = ElementTree.parse(root / "packaging/linux/mime-types.xml").getroot()
    opened = re.search("MimeType=(.*)", entry.read_text())[1].split(";")
    assert {kind.get("type") for kind in types} <= set(opened)
    patterns = {glob.get("pattern") for glob in types.iterfind(".//{*}glob")}
    assert {f"*.{end}" for end in script("product").OWN_SUFFIXES} <= patterns


def test_the_appstream_data_lacks_only_a_home_page(script, tmp_path, tool):
    path = tmp_path / f"{script('product').APP_ID}.metainfo.xml"
    path.write_text(script("debian_package").filled("metainfo.xml"), encoding="utf-8")
    command = [tool("appstreamcli"), "validate", "--no-net", "--no-color", path]
    said = subprocess.run(command, capture_output=True, text=True, env={"LC_ALL": "C.UTF-8"}).stdout
    assert "Validation" in said
    assert [line for line in re.findall(r"^[EW]: .*", said, re.M) if "homepage" not in line] == []


def test_the_windows_installer_compiles_without_a_warning(script, tmp_path, tool):
    tool("makensis")
    payload = os.urandom(300_000)
    (tmp_path / "app" / "_internal").mkdir(parents=True)
    (tmp_path / "app" / "_internal" / "é.dll").write_bytes(payload)
    icon = script("icons").write_icon(tmp_path / "app.ico", 256)
    script("installers").compile_nsis(tmp_path / "app", icon, tmp_path / "installer.exe")
    installer = (tmp_path / "installer.exe").read_bytes()
    assert installer.startswith(b"MZ") and len(installer) > len(payload)
    assert b'level="asInvoker"' in installer


def test_a_windowed_build_can_print(root, tmp_path):
    program = """
import runpy, sys
sys.stdout = sys.stderr = None
runpy.run_path(sys.argv[1])
from ecgviewer.cli import main
sys.exit(main(["models"]) or 10 + main(["info", "absent-心.hea"]))
"""
    command = [sys.executable, "-c", program, root / "packaging/frozen/before_qt.py"]
    assert subprocess.run(command, cwd=root).returncode == 11

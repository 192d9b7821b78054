"""The installers' recipes, on stand-ins for the app. CI and the workflow test the real one."""

import contextlib
import importlib
import os
import plistlib
import shutil
import subprocess
import sys
import tarfile

import pytest
from PySide6.QtGui import QImage, QImageReader


@pytest.fixture
def recipe(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "packaging")
    return importlib.import_module


@pytest.fixture
def windows_installer(recipe, tmp_path):
    if not recipe("windows_setup")._makensis():
        pytest.skip("needs NSIS")
    (app := tmp_path / "app" / "_internal").mkdir(parents=True)
    for name in ("../holdfast.exe", "../holdfastw.exe", "../THIRD-PARTY-LICENCES.txt", "library.dll"):
        (app / name).write_text(name)
    recipe("icons").write(tmp_path)

    def build(*options):
        out = tmp_path / "Holdfast-setup.exe"
        recipe("windows_setup").compile_script(app.parent, tmp_path / "holdfast.ico", out, "1.2.3", *options)
        return out

    return build


def test_every_library_in_the_app_is_pinned_and_has_its_licence(recipe, root, tmp_path):
    pinned = (root / "packaging" / "constraints.txt").read_text().lower().replace("_", "-")
    notices = recipe("licences").write(tmp_path, []).read_text("utf-8")
    libraries = recipe("contents").libraries()
    assert {"numba", "llvmlite", "shiboken6"} < libraries.keys() and "pytest" not in libraries
    for name, library in libraries.items():
        assert f"\n{name}==" in pinned and f"{library.name} {library.version}" in notices
    for words in (
        "GNU LESSER GENERAL PUBLIC LICENSE",
        "GDAL",
        "PROJ",
        "Daniel Stenberg",
        "Apache License",
        "SpatiaLite",
    ):
        assert words in notices


def test_qt_reads_the_icons_back(recipe, tmp_path):
    recipe("icons").write(tmp_path)
    for name, count in (("holdfast.ico", 5), ("holdfast.icns", 6)):
        assert QImageReader(str(tmp_path / name)).imageCount() == count
        picture = QImage(tmp_path / name)
        assert picture.pixelColor(picture.width() // 8, picture.height() // 2).name() == "#0b4f7c"


def test_the_windows_installer_needs_no_administrator(windows_installer):
    assert b'level="asInvoker"' in windows_installer().read_bytes()


@pytest.mark.skipif(
    not (os.environ.get("HOLDFAST_TEST_WINE") and shutil.which("wine")), reason="only on request"
)
def test_install_upgrade_and_uninstall_under_wine(windows_installer, tmp_path):
    environment = os.environ | {"WINEPREFIX": str(tmp_path / "wine"), "WINEDEBUG": "-all", "DISPLAY": ""}

    def wine(*command):
        return subprocess.run(
            ["wine", *command], env=environment, capture_output=True, text=True, timeout=300
        )

    setup = windows_installer("-XTarget amd64-unicode")  # a 64-bit wine may lack its 32-bit half
    assert wine(setup, "/S").returncode == 0
    folder = next((tmp_path / "wine").glob("drive_c/users/*/AppData/Local/Programs/Holdfast"))
    shortcut = next(folder.parents[2].rglob("Holdfast.lnk"))
    command = r"HKCU\Software\Classes\Holdfast.Session\shell\open\command"
    assert 'holdfastw.exe" "%1"' in wine("reg", "query", command).stdout
    for name in ("mine.holdfast", "_internal/old.dll"):
        (folder / name).touch()
    assert wine(setup, "/S").returncode == 0
    assert [path.name for path in (folder / "_internal").iterdir()] == ["library.dll"]

    wine(folder / "uninstall.exe", "/S")
    subprocess.run(["wineserver", "--wait"], env=environment, timeout=120)
    assert [path.name for path in folder.iterdir()] == ["mine.holdfast"] and not shortcut.exists()
    for key in (command, r"HKCU\Software\Classes\.holdfast"):
        assert wine("reg", "query", key).returncode != 0


@pytest.mark.skipif(not all(map(shutil.which, ("dpkg-deb", "objdump", "xz"))), reason="needs Debian's tools")
def test_the_linux_packages(recipe, tmp_path):
    (app := tmp_path / "app").mkdir()
    shutil.copy(shutil.which("xz"), app / "holdfast")
    (app / "THIRD-PARTY-LICENCES.txt").touch(0o600)
    archive, deb = recipe("linux_packages").pack(app, tmp_path, "1.2.3", "x86_64")
    with tarfile.open(archive) as opened:
        assert {one.name: one.mode for one in opened if one.isfile()} == {
            "Holdfast/holdfast": 0o755,
            "Holdfast/THIRD-PARTY-LICENCES.txt": 0o644,
        }
    assert "liblzma5" in subprocess.check_output(["dpkg-deb", "--field", deb, "Depends"], text=True)
    listing = subprocess.check_output(["dpkg-deb", "--contents", deb], text=True)
    for name in (
        "bin/holdfast -> /opt",
        "holdfast.desktop",
        "mime/packages/holdfast.xml",
        "48x48/apps/holdfast.png",
    ):
        assert name in listing


@pytest.mark.skipif(sys.platform == "win32", reason="it makes a symbolic link")
@pytest.mark.parametrize(
    ("given", "steps"),
    [(0, "ditto hdiutil"), (1, "ditto hdiutil codesign"), (4, "ditto hdiutil codesign xcrun xcrun")],
)
def test_macos_signs_and_notarises_only_with_credentials(recipe, monkeypatch, tmp_path, given, steps):
    macos, ran = recipe("macos_app"), []
    for runner in ("_run", "_run_when_free"):
        monkeypatch.setattr(macos, runner, lambda tool, *_: ran.append(tool))
    for count, name in enumerate(("MAC_IDENTITY", "APPLE_ID", "APPLE_TEAM", "APPLE_PASSWORD")):
        monkeypatch.setenv(f"HOLDFAST_{name}", "x" * (count < given))
    macos.pack(tmp_path / "Holdfast.app", tmp_path, "1.2.3", "arm64")
    assert ran == steps.split()


def test_the_macos_app_claims_its_documents_and_may_compile(recipe, root):
    info = plistlib.loads(plistlib.dumps(recipe("macos_app").info("1.2.3")))
    (declared,), (document,) = info["UTExportedTypeDeclarations"], info["CFBundleDocumentTypes"]
    assert document["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert (info["LSMinimumSystemVersion"], info["LSArchitecturePriority"]) == ("14.0", ["arm64"])
    rights = plistlib.loads((root / "packaging" / "macos" / "entitlements.plist").read_bytes())
    assert rights["com.apple.security.cs.allow-unsigned-executable-memory"]


@pytest.mark.parametrize(
    ("complaint", "failures", "tries"), [("Resource busy", 2, 3), ("Resource busy", 9, 5), ("No space", 1, 1)]
)
def test_hdiutil_is_tried_again_only_while_it_is_busy(recipe, monkeypatch, complaint, failures, tries):
    macos, ran = recipe("macos_app"), []

    def hdiutil(command, **_):
        ran.append(command)
        return subprocess.CompletedProcess(command, int(len(ran) <= failures), stderr=complaint)

    monkeypatch.setattr(macos.subprocess, "run", hdiutil)
    monkeypatch.setattr(macos.time, "sleep", lambda _: None)
    with pytest.raises(subprocess.CalledProcessError) if tries <= failures else contextlib.nullcontext():
        macos._run_when_free("hdiutil")
    assert len(ran) == tries


def test_a_signing_command_signs_the_uninstaller_too(recipe, windows_installer, monkeypatch, tmp_path):
    (signer := tmp_path / "my signer.py").write_text(
        "import sys\nopen(sys.argv[1], 'a').write(open(sys.argv[2], 'rb').read(2).decode() + ' ')"
    )
    command = f'"{sys.executable}" "{signer}" "{tmp_path / "signed.txt"}"'
    monkeypatch.setenv("HOLDFAST_WINDOWS_SIGN_COMMAND", command)
    recipe("windows_setup").sign(windows_installer())
    assert (tmp_path / "signed.txt").read_text().split() == ["MZ", "MZ"]
    with pytest.raises(SystemExit, match=r"Signing gone\.exe failed") as refusal:
        recipe("windows_setup").sign(tmp_path / "gone.exe")
    assert "signer.py" not in str(refusal.value)


def test_a_library_belongs_to_the_package_of_this_architecture(recipe, monkeypatch):
    linux = recipe("linux_packages")
    listing = (
        "lib32z1: /usr/lib32/libz.so.1\nzlib1g-other:i386: /lib/i386-linux-gnu/libz.so.1\n"
        "browser: /opt/browser/libz.so.1\nzlib1g:amd64: /lib/x86_64-linux-gnu/libz.so.1\n"
    )
    monkeypatch.setattr(linux.shutil, "which", lambda _: True)
    monkeypatch.setattr(linux.sysconfig, "get_config_var", lambda _: "x86_64-linux-gnu")
    monkeypatch.setattr(linux, "_output", lambda *_: listing)
    assert linux.owner("libz.so.1") == "zlib1g"

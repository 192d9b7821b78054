# The one-folder app, for all three systems. installer.py runs it, after making the icons and licences.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

HERE = Path(SPECPATH)
ROOT = HERE.parent
MADE = ROOT / "build" / "made"
sys.path[:0] = [str(HERE), str(ROOT)]

import contents
import licences
from engine.base.about import VERSION

resources = [path for path in (ROOT / "resources").rglob("*.*") if "__pycache__" not in path.parts]
analysis = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(ROOT)],
    datas=[(str(path), str("holdfast_resources" / path.parent.relative_to(ROOT / "resources"))) for path in resources]
    + collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"])
    + collect_data_files("pyogrio", includes=["gdal_data", "proj_data"])
    + collect_data_files("rasterio", includes=["gdal_data", "proj_data"])
    + contents.shoreline_files(),
    hiddenimports=contents.loaded_by_name(ROOT),
    excludes=contents.unwanted_modules(),
    # numba's cache needs the source of the loops.
    module_collection_mode={"engine.numerics.compiled": "py"},
)
analysis.binaries = contents.trimmed(analysis.binaries)
analysis.datas = contents.trimmed(analysis.datas)
notices = licences.write(MADE, [source for _, source, _ in analysis.binaries])
analysis.datas.append((f"holdfast_resources/{notices.name}", str(notices), "DATA"))
code = PYZ(analysis.pure)


def program(name, console):
    return EXE(
        code,
        analysis.scripts,
        name=name,
        console=console,
        exclude_binaries=True,
        upx=False,
        icon=str(MADE / "holdfast.ico") if sys.platform == "win32" else None,
        codesign_identity=os.environ.get("HOLDFAST_MAC_IDENTITY") or None,
        entitlements_file=str(HERE / "macos" / "entitlements.plist") if sys.platform == "darwin" else None,
    )


# As with python and pythonw: a Windows program either has a console or it has none.
programs = [program("holdfast", sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("holdfastw", False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="holdfast", upx=False)

if sys.platform == "darwin":
    import macos_app

    BUNDLE(
        folder,
        name="Holdfast.app",
        icon=str(MADE / "holdfast.icns"),
        bundle_identifier=macos_app.IDENTIFIER,
        version=VERSION,
        info_plist=macos_app.info(VERSION),
    )

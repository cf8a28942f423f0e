#!/usr/bin/env bash
# Builds the installer and the zip into dist/. `.ci/windows build` sets up the tools, and runs this.
set -euo pipefail
shopt -s extglob
cd "$(dirname "$0")/../.."
source=$PWD recipe=$PWD/resources/windows work=$PWD/build/windows
program=$work/DCFLP libraries=$work/DCFLP/Lib/site-packages
version=$(sed -n 's/^__version__ = "\(.*\)"/\1/p' dcflp_gui/version.py)
rm -rf "$work" && mkdir -p "$libraries" "$program/licences" dist && cd "$work"

echo "Python, with the C++ runtime. The C runtime is a part of Windows."
micromamba create --quiet --yes --prefix ./python --platform win-64 --channel conda-forge python=3.13
cp -r python/{DLLs,python.exe,python3*.dll,msvcp140*.dll,vcruntime140*.dll} "$program"
cp -r python/Lib/!(site-packages|test|idlelib|sqlite3|tkinter|turtledemo|ensurepip) "$program/Lib"
cp python/Library/bin/{ffi*,lib*,zlib}.dll "$program"
rm "$program"/DLLs/{_sqlite3,_tkinter,_test,_ctypes_test}*
# With this file, Python ignores PYTHONHOME, PYTHONPATH and the libraries of any other Python.
printf '%s\n' DLLs Lib Lib/site-packages 'import site' > "$program/python313._pth"

echo "The program and its libraries, less what it never loads."
uv build --quiet --wheel --out-dir . "$source"
uv pip install --quiet --target "$libraries" --link-mode copy --only-binary :all: \
    --python-platform x86_64-pc-windows-msvc --python-version 3.13 dcflp-*.whl
(
    cd "$libraries"
    rm -r bin .lock dcflp-*/direct_url.json pulp/solverdir/cbc {pandas,scs,setuptools}?([-.]*) \
        distutils-precedence.pth _distutils_hack qtawesome/fonts/!(materialdesignicons6*)
    rm -r PIL/_avif* scipy/{cluster,integrate,interpolate,io,ndimage,signal,stats} \
        ortools/{constraint_solver,math_opt} {PySide6,shiboken6}/{concrt,msvcp,vc}*.dll \
        babel/locale-data/!(root|de|en|en_001|en_IN).dat lxml/objectify*
    find "$program" -type d \( -name tests -o -name __pycache__ \) -prune -exec rm -r {} +
    find . -regex '.*\.\(c\|cpp\|h\|hpp\|lib\|pxd\|pyx\)' -delete
    cd PySide6
    rm -r *.exe *.pyi opengl32sw.dll pyside6qml* glue include metatypes qml resources translations \
        typesystems plugins/!(iconengines|imageformats|platforms|styles) \
        Qt?(6)!(?(6)@(Core|Gui|Widgets|Svg|OpenGL|OpenGLWidgets|Test)).@(dll|pyd)
)

echo "The licences."
for record in python/conda-meta/*.json; do
    package=$(jq -r .extracted_package_dir "$record")
    [[ ! -d $package/info/licenses ]] || cp -r "$package/info/licenses" "$program/licences/${package##*/}"
done
for folder in "$libraries"/!(dcflp-*).dist-info; do
    licence=$program/licences/$(basename "$folder" .dist-info)
    mkdir "$licence"
    (cd "$folder" && find . -type f -iregex '.*\(licen[cs]e\|copying\|notice\).*' \
        -exec cp --parents -t "$licence" {} +)
done
# The wheels of Qt and of the icon font lack the licences under which they are passed on.
cp /usr/share/common-licenses/{LGPL-3,GPL-3} "$program"/licences/pyside6*/
cp /usr/share/common-licenses/Apache-2.0 "$program"/licences/qtawesome*/
cp /usr/share/doc/nsis/copyright "$program/licences/nsis.txt"
cp /usr/share/doc/mingw-w64-common/copyright "$program/licences/mingw-w64.txt"

echo "The pictures and the launchers."
rsvg-convert --width 256 "$source/resources/icon.svg" --output icon.png
magick icon.png -define icon:auto-resize=256,64,48,32,24,16 icon.ico
magick icon.png -background '#1f3f61' -gravity center -extent 328x628 -type TrueColor BMP3:side.bmp
wrestool --extract --raw --type 24 python/python.exe > python.manifest
x86_64-w64-mingw32-windres "$recipe/launcher.rc" launcher.o
link=(x86_64-w64-mingw32-gcc -s -municode -Ipython/include "$recipe/launcher.c" launcher.o python/python313.dll)
"${link[@]}" -mwindows -o "$program/dcflp.exe"
"${link[@]}" -mconsole -o "$program/dcflp.com"

echo "The kernels and the bytecode."
DCFLP_CACHE_DIR=cache wine "$program/python.exe" "$recipe/precompile.py"
mv cache/kernels "$libraries/solvers/compiled"

echo "The installer and the zip."
rm -f "$source"/dist/dcflp-*-{setup.exe,windows.zip}
zip -qrD "$source/dist/dcflp-$version-windows.zip" DCFLP &
makensis -V2 -WX -DPROGRAM="$program" -DVERSION="$version" -DPICTURES="$work" \
    -DOUTPUT="$source/dist/dcflp-$version-setup.exe" "$recipe/installer.nsi"
wait $!

"""Writes each given Gmsh file again in the forms that meshio and VTK offer, beside it."""
import sys

import meshio
import numpy
from vtkmodules import vtkIOLegacy as legacy
from vtkmodules import vtkIOXML as xml
from vtkmodules.vtkFiltersCore import vtkStripper
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter


def with_meshio(stem):
    mesh = meshio.read(f"{stem}.msh")
    # meshio cannot fit every number into 16 columns.
    labels = mesh.cell_data["gmsh:physical"]
    mesh = meshio.Mesh(mesh.points.round(10), mesh.cells, cell_data={"gmsh:physical": labels})
    for name, options in {
        "ascii.vtu": dict(binary=False),
        "base64.vtu": dict(compression=None),
        "zlib.vtu": dict(header_type="UInt64"),
        "ascii51.vtk": dict(binary=False),
        "binary51.vtk": dict(),
        "binary42.vtk": dict(file_format="vtk42"),
    }.items():
        mesh.write(f"{stem}-meshio-{name}", **options)
    mesh.cell_data = {"nastran:ref": labels}
    for fields in ["fixed-large", "fixed-small", "free"]:
        mesh.write(f"{stem}-meshio-{fields}.bdf", point_format=fields)
    if all(block.type == "triangle" for block in mesh.cells):
        triangles = numpy.concatenate([block.data for block in mesh.cells])
        meshio.Mesh(mesh.points, [("triangle", triangles)]).write(f"{stem}-meshio.off")


def save(writer, data, path, *settings):
    writer.SetInputData(data)
    writer.SetFileName(path)
    for setting in settings:
        getattr(writer, setting)()
    writer.Write()


def with_vtk(stem):
    reader = xml.vtkXMLUnstructuredGridReader()
    reader.SetFileName(f"{stem}-meshio-zlib.vtu")
    reader.Update()
    grid = reader.GetOutput()
    # Asking for a range leaves metadata in the files.
    grid.GetPoints().GetData().GetRange(-1)
    for name, settings in {
        "appended": [],
        "raw": ["EncodeAppendedDataOff", "SetByteOrderToBigEndian"],
        "plain": ["SetCompressorTypeToNone"],
        "inline": ["SetDataModeToBinary"],
        "ascii": ["SetDataModeToAscii"],
    }.items():
        save(xml.vtkXMLUnstructuredGridWriter(), grid, f"{stem}-vtk-{name}.vtu", *settings)
    save(legacy.vtkUnstructuredGridWriter(), grid, f"{stem}-vtk-binary.vtk", "SetFileTypeToBinary")
    if any(grid.GetCellType(i) != 5 for i in range(grid.GetNumberOfCells())):
        return
    surface, strips = vtkGeometryFilter(), vtkStripper()
    surface.SetInputData(grid)
    strips.SetInputConnection(surface.GetOutputPort())
    strips.Update()
    save(xml.vtkXMLPolyDataWriter(), surface.GetOutput(), f"{stem}-vtk-polygons.vtp")
    save(legacy.vtkPolyDataWriter(), surface.GetOutput(), f"{stem}-vtk-polygons.vtk")
    save(legacy.vtkPolyDataWriter(), strips.GetOutput(), f"{stem}-vtk-strips.vtk")


for path in sys.argv[1:]:
    with_meshio(path.removesuffix(".msh"))
    with_vtk(path.removesuffix(".msh"))

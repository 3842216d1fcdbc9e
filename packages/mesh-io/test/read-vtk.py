"""Prints, as JSON, what VTK's own readers find in the given files."""
import json
import sys

from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader


def arrays(data):
    found = (data.GetArray(i) for i in range(data.GetNumberOfArrays()))
    return {
        array.GetName(): [
            None if x != x else x for i in range(array.GetNumberOfTuples()) for x in array.GetTuple(i)
        ]
        for array in found
    }


def read(path):
    reader = vtkXMLImageDataReader() if path.endswith(".vti") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    cells = (grid.GetCell(i) for i in range(grid.GetNumberOfCells()))
    return {
        "points": [x for i in range(grid.GetNumberOfPoints()) for x in grid.GetPoint(i)],
        "cells": [
            [cell.GetClassName(), *(cell.GetPointId(k) for k in range(cell.GetNumberOfPoints()))]
            for cell in cells
        ],
        "pointData": arrays(grid.GetPointData()),
        "cellData": arrays(grid.GetCellData()),
    }


print(json.dumps([read(path) for path in sys.argv[1:]]))

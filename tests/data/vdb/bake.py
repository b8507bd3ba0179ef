"""Writes the Blender caches of this folder, with Blender's default settings: blender -b -P bake.py"""

import gzip
import pathlib
import tempfile

import bpy


def box(kind, location, scale):
    bpy.ops.mesh.primitive_cube_add(size=1, location=location, scale=scale)
    modifier = bpy.context.object.modifiers.new("Fluid", "FLUID")
    modifier.fluid_type = kind
    return modifier


def bake(name, cells, is_liquid=False, is_adaptive=False):
    """Keeps the first frame of a simulation in the cube from -1 to 1."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if is_liquid:
        box("FLOW", (0, 0, -0.5), (3, 3, 1.5)).flow_settings.flow_type = "LIQUID"
    else:
        box("FLOW", (0.6, 0.3, -0.5), (0.2, 0.2, 0.2))
    domain = box("DOMAIN", (0, 0, 0), (2, 2, 2)).domain_settings
    domain.domain_type = "LIQUID" if is_liquid else "GAS"
    domain.resolution_max = cells
    domain.use_adaptive_domain = is_adaptive
    domain.cache_type = "ALL"
    domain.cache_frame_end = 1
    with tempfile.TemporaryDirectory() as folder:
        domain.cache_directory = folder
        bpy.ops.fluid.bake_all()
        frame = pathlib.Path(folder, "data/fluid_data_0001.vdb").read_bytes()
        pathlib.Path(f"{name}.vdb.gz").write_bytes(gzip.compress(frame, mtime=0))
        if is_adaptive:
            pathlib.Path(f"{name}.uni").write_bytes(pathlib.Path(folder, "config/config_0001.uni").read_bytes())


bake("smoke", 24)
bake("adaptive", 24, is_adaptive=True)
bake("liquid", 12, is_liquid=True)

"""Bakes ten seconds of rising smoke to OpenVDB files, with Blender's Mantaflow.

    blender -b -P examples/smoke.py -- FOLDER [CELLS [FRAMES]]

The frames are FOLDER/noise/fluid_noise_####.vdb, at 24 a second and CELLS high (256 unless given).
The whole bake takes about 20 minutes of CPU time and 800 MB. To see it:

    voxreel pack FOLDER/noise --fps 24 -o smoke.reel
    voxreel render smoke.reel -o smoke.mp4
"""

import math
import os
import sys

import bpy

arguments = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
if not arguments:
    sys.exit(__doc__)
folder = os.path.abspath(arguments[0])
cells = int(arguments[1]) if len(arguments) > 1 else 256
frames = int(arguments[2]) if len(arguments) > 2 else 240

bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.context.scene.render.fps = 24
bpy.context.scene.frame_end = frames


def fluid(kind):
    """Gives the newest object a part in the simulation."""
    modifier = bpy.context.object.modifiers.new("Fluid", "FLUID")
    modifier.fluid_type = kind
    return modifier


# A hot ball gives off the smoke. It circles, so that the plume twists.
bpy.ops.mesh.primitive_ico_sphere_add(radius=0.17)
ball = bpy.context.object
flow = fluid("FLOW").flow_settings
flow.flow_type = "SMOKE"
flow.flow_behavior = "INFLOW"
flow.surface_distance = 1.0
flow.volume_density = 1.0
for frame in range(1, frames + 1):
    angle = frame / 60 * math.tau
    ball.location = (0.08 * math.cos(angle), 0.08 * math.sin(angle), 0.3)
    ball.keyframe_insert("location", frame=frame)

# The domain is a slim box, 4 m high, whose sides are open.
bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, 2), scale=(1.5, 1.5, 4))
domain = fluid("DOMAIN").domain_settings
domain.domain_type = "GAS"
domain.vorticity = 0.04
domain.use_adaptive_timesteps = False

# The flow is solved at half the resolution, which is far quicker. Wavelet noise adds the fine curls.
domain.resolution_max = cells // 2
domain.use_noise = True
domain.noise_scale = 2
domain.noise_strength = 0.8

# The smoke thins as it rises, so that little of it reaches the walls.
domain.use_dissolve_smoke = True
domain.dissolve_speed = 45

domain.cache_type = "ALL"
domain.cache_data_format = "OPENVDB"
domain.cache_directory = folder
domain.cache_frame_end = frames
bpy.ops.fluid.bake_all()

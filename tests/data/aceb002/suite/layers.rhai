// A layered landscape with water, while a box is cut out of it.
duration(8);
ground();
camera().position(orbit([0, 300, 0], 430, 60, 10)).look_at([0, 30, 0]);
place(generate("terrain", 512)).cut_box(keys([[0, [120, 12, 60]], [8, [-120, 12, -40]]]), [300, 200, 200]);

// One large model, from all round.
duration(8);
ground();
camera().position(orbit([0, 230, 0], 330, 8)).look_at([0, 115, 0]).fov(42);
place(generate("bulb", 256)).rate(1.25);

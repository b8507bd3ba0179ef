// What a driver has to draw rightly before it may time a user's demo.
duration(2);
ground();
camera().position([20, 26, 62]).look_at([0, 9, 0]);
place(generate("orbs", 24)).position([-14, 0, 0]);
place(generate("clock", 24)).position([14, 0, 0]).rotation([0, 20, 0]).scale([-1, 1, 1]);

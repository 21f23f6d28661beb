"""Methods that move x, y and z together by Newton steps on the optimality conditions."""

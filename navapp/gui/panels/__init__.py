"""The cars on their maps: one panel per car, and the Drive layout that is made of them."""

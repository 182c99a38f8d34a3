CREATE (window:KdstWindow)
SET window = $window, window.from = datetime($window.from), window.until = datetime($window.until)
